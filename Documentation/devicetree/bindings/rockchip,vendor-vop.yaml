# SPDX-License-Identifier: GPL-2.0
%YAML 1.2
---
$id: http://devicetree.org/schemas/rockchip,vendor-vop.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Rockchip display controller (VOP), with the vendor's properties

maintainers:
  - The rockchip-drm-rs authors <maintainers@rockchip-drm-rs.invalid>

description:
  Covers the VOPs of the kernel's rockchip-vop.yaml and rockchip-vop2.yaml that
  this project drives, and those that the kernel lacks. It adds the MCU timing,
  and needs no resets. The display-subsystem node is as in rockchip-drm.yaml.

$defs:
  mcu-cycle:
    description:
      One cycle of the MCU bus, in dclk periods, with cs-pst <= rw-pst <
      rw-pend <= cs-pend <= pix-total. Documentation/mcu.rst gives the method.
    type: object
    additionalProperties: false

    properties:
      mcu-pix-total:
        description: The length of the cycle, less one. 0 turns the node off.
        $ref: /schemas/types.yaml#/definitions/uint32
        maximum: 63

      mcu-hold-mode:
        description: With 1, a frame goes out only when the picture has changed.
        $ref: /schemas/types.yaml#/definitions/uint32
        enum: [0, 1]

    patternProperties:
      "^mcu-(cs|rw)-pst$":
        description: Where chip select, or the read or write strobe, starts.
        $ref: /schemas/types.yaml#/definitions/uint32
        maximum: 15

      "^mcu-(cs|rw)-pend$":
        description: Where it ends.
        $ref: /schemas/types.yaml#/definitions/uint32
        maximum: 63

properties:
  compatible:
    enum:
      - rockchip,px30-vop-big
      - rockchip,px30-vop-lit
      - rockchip,rk1808-vop-lit
      - rockchip,rk3126-vop
      - rockchip,rk3288-vop
      - rockchip,rk3288-vop-big
      - rockchip,rk3288-vop-lit
      - rockchip,rk3308-vop
      - rockchip,rk3368-vop
      - rockchip,rk3399-vop-big
      - rockchip,rk3399-vop-lit
      - rockchip,rk3506-vop
      - rockchip,rk3562-vop
      - rockchip,rk3566-vop
      - rockchip,rk3568-vop
      - rockchip,rk3576-vop
      - rockchip,rv1106-vop
      - rockchip,rv1126-vop

  reg:
    minItems: 1
    items:
      - description: The registers.
      - description: The gamma table.
      - description:
          On RK3288 the data port of the MCU bus, named "mcu". On RK3576 a
          further block, which is not used.
      - description: Another such block of the RK3576.

  reg-names:
    minItems: 1
    maxItems: 4

  interrupts:
    description: One for all, or on RK3576 one for the buses and one for each port.
    minItems: 1
    maxItems: 4

  interrupt-names:
    minItems: 1
    maxItems: 4

  clocks:
    minItems: 3
    maxItems: 6

  clock-names:
    minItems: 3
    maxItems: 6
    items:
      pattern: "^([adh]clk_vop|[ah]clk|dclk_vp[0-2]|pll_hdmiphy0|aclk_top_vio|aclk_vo_pre)$"

  resets:
    minItems: 1
    maxItems: 3

  reset-names:
    minItems: 1
    maxItems: 3

  iommus:
    maxItems: 1

  mcu-rs-gpios:
    description:
      On RK3288, the line to the D/C pin of an MCU panel. It is active except
      during a command.
    maxItems: 1

  post-init-providers:
    description: The outputs, so that one which cannot bind does not hold up the VOP.

  power-domains:
    maxItems: 1

  port:
    description: Before VOP2, one endpoint for each output.
    $ref: /schemas/graph.yaml#/properties/port

  ports:
    $ref: /schemas/graph.yaml#/properties/ports

    patternProperties:
      "^port@[0-2]$":
        description: A video port of VOP2.
        $ref: /schemas/graph.yaml#/$defs/port-base
        unevaluatedProperties: false

        patternProperties:
          "^mcu(-bypass)?-timing$":
            $ref: "#/$defs/mcu-cycle"

patternProperties:
  "^mcu(-bypass)?-timing$":
    $ref: "#/$defs/mcu-cycle"

  "^rockchip,(grf|ioc-grf|pmu)$":
    description: A system controller.
    $ref: /schemas/types.yaml#/definitions/phandle

required:
  - compatible
  - reg
  - interrupts
  - clocks
  - clock-names

oneOf:
  - required: [port]
  - required: [ports]

additionalProperties: false

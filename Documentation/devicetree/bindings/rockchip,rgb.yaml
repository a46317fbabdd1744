# SPDX-License-Identifier: GPL-2.0
%YAML 1.2
---
$id: http://devicetree.org/schemas/rockchip,rgb.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Rockchip parallel RGB, serial RGB and MCU output

maintainers:
  - The rockchip-drm-rs authors <maintainers@rockchip-drm-rs.invalid>

description:
  The pins that carry a VOP's pixels, and the GRF bits in front of them. The
  node is a child of that GRF, or names it. Documentation/rgb.rst and
  Documentation/mcu.rst describe the formats and the MCU bus.

properties:
  compatible:
    oneOf:
      - enum:
          - rockchip,px30-rgb
          - rockchip,rk1808-rgb
          - rockchip,rk3128-rgb
          - rockchip,rk3288-rgb
          - rockchip,rk3308-rgb
          - rockchip,rk3368-rgb
          - rockchip,rk3506-rgb
          - rockchip,rk3562-rgb
          - rockchip,rk3568-rgb
          - rockchip,rk3576-rgb
          - rockchip,rv1106-rgb
          - rockchip,rv1126-rgb
      - items:
          - const: rockchip,rv1103-rgb
          - const: rockchip,rv1106-rgb

  reg:
    description: The RK3288's LVDS block, whose pads are the RGB pins.
    maxItems: 1

  clocks:
    maxItems: 1

  clock-names:
    const: pclk_lvds

  pinctrl-names:
    description:
      The state "fallback" is selected only if neither this node, the panel
      nor the VOP has the pads of the bus in a "default" state.

  power-domains:
    maxItems: 1

  phys:
    description:
      The MIPI D-PHY, where some pins are its pads. RK312x, RK3326, RK3358 and
      RK3368 are known to be so without it.
    maxItems: 1

  phy-names:
    const: phy

  rockchip,grf:
    description: The GRF, where it is not the parent.
    $ref: /schemas/types.yaml#/definitions/phandle

  rockchip,data-sync-bypass:
    description:
      Takes the signals past the flip-flops that align them with the clock.
      MCU mode implies it. It does not select MCU mode.
    type: boolean

  rockchip,data-sync:
    description: Keeps those flip-flops in MCU mode.
    type: boolean

  rockchip,delayline-num:
    description:
      The steps by which the clock is delayed. The default is 16 on RK3506 and
      5 on RK3576; other SoCs have no delay line.
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 127

  mcu-panel:
    description: A panel on the MCU bus.
    type: object
    $ref: /schemas/display/panel/panel-common.yaml#
    unevaluatedProperties: false

    properties:
      bus-format:
        description: A MEDIA_BUS_FMT_* code. The default is 24 bits.
        $ref: /schemas/types.yaml#/definitions/uint32

      bpc:
        description: The bits of one colour. The default follows from the format.
        $ref: /schemas/types.yaml#/definitions/uint32
        minimum: 5
        maximum: 16

      power-invert:
        description: The panel has power while power-supply is off.
        type: boolean

      stbyb-gpios:
        description: Active while the panel is out of standby.
        maxItems: 1

    patternProperties:
      "^panel-(init|exit|frame)-sequence$":
        description: The records that are sent at power-up, at power-down and after each frame.
        $ref: /schemas/types.yaml#/definitions/uint8-array
        minItems: 3
        maxItems: 65536

      "^(prepare|stbyb|reset|init|enable|disable|unprepare)-delay-ms$":
        description: A wait of the power sequence.
        maximum: 10000

      "^(vdd|vccio|vsp|vsn|backlight)-supply$":
        description: A supply that goes on before power-supply, and off after it.

      "^swap-(rb|rg|gb)$":
        description: Two colours are wired the wrong way round.
        type: boolean

    anyOf:
      - required: [display-timings]
      - required: [panel-timing]

  ports:
    $ref: /schemas/graph.yaml#/properties/ports

    properties:
      port@0:
        description: One endpoint for each VOP or video port that can feed the output.
        $ref: /schemas/graph.yaml#/properties/port

      port@1:
        description: The panel or bridge. An mcu-panel child needs no link.
        $ref: /schemas/graph.yaml#/properties/port

    required:
      - port@0

required:
  - compatible
  - ports

allOf:
  - if:
      properties:
        compatible:
          contains:
            const: rockchip,rk3288-rgb
    then:
      required:
        - reg
        - clocks
        - clock-names
        - rockchip,grf
    else:
      properties:
        reg: false
        clocks: false
        clock-names: false

additionalProperties: false

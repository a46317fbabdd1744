# SPDX-License-Identifier: GPL-2.0
%YAML 1.2
---
$id: http://devicetree.org/schemas/rockchip,vendor-dsi.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Rockchip MIPI-DSI host, with the vendor's properties

maintainers:
  - The rockchip-drm-rs authors <maintainers@rockchip-drm-rs.invalid>

description:
  A superset of the kernel's rockchip,dw-mipi-dsi.yaml and
  rockchip,rk3588-mipi-dsi2.yaml. The panel is at the end of port@1, or is
  simply a child of the host.

properties:
  compatible:
    minItems: 1
    items:
      - enum:
          - rockchip,px30-mipi-dsi
          - rockchip,rk3128-mipi-dsi
          - rockchip,rk3288-mipi-dsi
          - rockchip,rk3368-mipi-dsi
          - rockchip,rk3399-mipi-dsi
          - rockchip,rk3506-mipi-dsi
          - rockchip,rk3562-mipi-dsi
          - rockchip,rk3568-mipi-dsi
          - rockchip,rk3576-mipi-dsi2
          - rockchip,rv1126-mipi-dsi
      - const: snps,dw-mipi-dsi

  reg:
    maxItems: 1

  interrupts:
    maxItems: 1

  clocks:
    minItems: 1
    maxItems: 4

  clock-names:
    minItems: 1
    maxItems: 4
    items:
      enum: [pclk, hclk, sys, ref, phy_cfg, grf]
    contains:
      const: pclk

  resets:
    maxItems: 1

  reset-names:
    const: apb

  power-domains:
    maxItems: 1

  phys:
    maxItems: 1

  phy-names:
    enum: [dphy, dcphy]

  "#phy-cells":
    description: For mainline's use of the PHY as a camera input, which is not supported.
    const: 0

  "#address-cells":
    const: 1

  "#size-cells":
    const: 0

  rockchip,grf:
    $ref: /schemas/types.yaml#/definitions/phandle
    description: The GRF with the host's lane and routing bits.

  rockchip,lane-rate:
    $ref: /schemas/types.yaml#/definitions/uint32
    description:
      The rate of each data lane in Mbit/s; on RK3576 also in kbit/s. If it is
      absent or 0, the rate follows from the mode.

  rockchip,dual-channel:
    $ref: /schemas/types.yaml#/definitions/phandle
    description:
      The second host, which sends the right half of each line. The panel's
      dsi,lanes counts the lanes of both.

  ports:
    $ref: /schemas/graph.yaml#/properties/ports

    properties:
      port@0:
        description: One endpoint for each VOP or video port that can feed the host.
        $ref: /schemas/graph.yaml#/properties/port

      port@1:
        description: The panel or bridge.
        $ref: /schemas/graph.yaml#/properties/port

    required:
      - port@0

patternProperties:
  "^[a-z][a-z0-9-]*@[0-3]$":
    description: A peripheral, on the virtual channel that its reg gives.
    type: object
    additionalProperties: true

    required:
      - compatible
      - reg

required:
  - compatible
  - reg
  - clocks
  - clock-names
  - rockchip,grf
  - ports

allOf:
  - if:
      properties:
        compatible:
          contains:
            enum:
              - rockchip,rk3288-mipi-dsi
              - rockchip,rk3399-mipi-dsi
    then:
      properties:
        clock-names:
          contains:
            const: ref
    else:
      required:
        - phys
        - phy-names

additionalProperties: false

examples:
  - |
    dsi@ff450000 {
        compatible = "rockchip,px30-mipi-dsi", "snps,dw-mipi-dsi";
        reg = <0xff450000 0x10000>;
        clocks = <&pclk_dsi>;
        clock-names = "pclk";
        phys = <&video_phy>;
        phy-names = "dphy";
        rockchip,grf = <&grf>;
        rockchip,lane-rate = <480>;

        ports {
            #address-cells = <1>;
            #size-cells = <0>;

            port@0 {
                reg = <0>;

                endpoint {
                    remote-endpoint = <&vopb_out_dsi>;
                };
            };
        };
    };

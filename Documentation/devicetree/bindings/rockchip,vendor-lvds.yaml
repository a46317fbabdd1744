# SPDX-License-Identifier: GPL-2.0
%YAML 1.2
---
$id: http://devicetree.org/schemas/rockchip,vendor-lvds.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Rockchip LVDS output, with the vendor's properties

maintainers:
  - The rockchip-drm-rs authors <maintainers@rockchip-drm-rs.invalid>

description:
  A superset of the kernel's rockchip,lvds.yaml. The node is a child of the
  GRF, or names it. The mapping is a property of the panel. On RK3568 the node
  of the second serialiser must be named lvds1.

properties:
  compatible:
    enum:
      - rockchip,px30-lvds
      - rockchip,rk3126-lvds
      - rockchip,rk3288-lvds
      - rockchip,rk3368-lvds
      - rockchip,rk3562-lvds
      - rockchip,rk3568-lvds

  reg:
    maxItems: 1

  clocks:
    maxItems: 1

  clock-names:
    const: pclk_lvds

  power-domains:
    maxItems: 1

  phys:
    description: The MIPI D-PHY whose pads the output borrows.
    maxItems: 1

  phy-names:
    enum: [dphy, phy]

  rockchip,grf:
    description: The GRF, where it is not the parent.
    $ref: /schemas/types.yaml#/definitions/phandle

  rockchip,output:
    description: Mainline's way to ask for one channel or two.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [lvds, duallvds]

  dual-channel:
    description: Two channels share each line.
    type: boolean

  rockchip,data-swap:
    description:
      The two channels are wired the other way round. On RK3568 it counts only
      with a dual-lvds-*-pixels marker in the panel's port.
    type: boolean

  ports:
    $ref: /schemas/graph.yaml#/properties/ports

    properties:
      port@0:
        description: One endpoint for each VOP or video port that can feed the output.
        $ref: /schemas/graph.yaml#/properties/port

      port@1:
        description: The panel or bridge.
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
          const: rockchip,rk3288-lvds
    then:
      required:
        - reg
        - clocks
        - clock-names
    else:
      required:
        - phys
        - phy-names

additionalProperties: false

# SPDX-License-Identifier: GPL-2.0
%YAML 1.2
---
$id: http://devicetree.org/schemas/simple-panel.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Generic panels of Rockchip's vendor kernels

maintainers:
  - The rockchip-drm-rs authors <maintainers@rockchip-drm-rs.invalid>

description:
  A panel whose timings, power sequence and commands are all in its node.
  Documentation/panels.rst gives the order of events and the format of a
  sequence.

select:
  properties:
    compatible:
      contains:
        enum:
          - panel-simple-spi
          - simple-panel
          - simple-panel-dsi
          - simple-panel-spi
  required:
    - compatible

allOf:
  - $ref: /schemas/display/panel/panel-common.yaml#
  - if:
      properties:
        compatible:
          contains:
            const: simple-panel-dsi
    then:
      required:
        - reg
        - dsi,flags
        - dsi,lanes
      properties:
        reg:
          maximum: 3
    else:
      properties:
        dsi,flags: false
        dsi,format: false
        dsi,lanes: false
  - if:
      properties:
        compatible:
          contains:
            const: simple-panel
        rockchip,cmd-type:
          const: spi
      required:
        - rockchip,cmd-type
    then:
      required:
        - spi-cs-gpios
        - spi-scl-gpios
        - spi-sdi-gpios

properties:
  compatible:
    description: The generic name, which the panel's own may precede.
    minItems: 1
    maxItems: 3
    contains:
      enum:
        - panel-simple-spi
        - simple-panel
        - simple-panel-dsi
        - simple-panel-spi

  reg:
    description: The DSI virtual channel, or the SPI chip select.
    maxItems: 1

  spi-max-frequency: true
  ports: true

  bus-format:
    description: A MEDIA_BUS_FMT_* code. The default is 24 bits, in VESA order on LVDS.
    $ref: /schemas/types.yaml#/definitions/uint32

  rgb-mode:
    description: The older way to give an RGB or MCU format.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [p888, p666, p565, s888, s888_dummy]

  data-mapping:
    description: The LVDS mapping, where there is no bus-format.
    enum: [jeida-18, jeida-24, vesa-18, vesa-24]

  rockchip,data-mapping:
    description: The older way to give an LVDS mapping.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [jeida, vesa]

  rockchip,data-width:
    description: The bits of a pixel, with rockchip,data-mapping.
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [18, 24]

  bpc:
    description: The bits of one colour. The default follows from the format.
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 5
    maximum: 16

  power-invert:
    description: The panel has power while power-supply is off.
    type: boolean

  rockchip,de-active-low:
    description:
      Data enable is active low. In display-timings, de-active = <0> is ignored,
      as vendor kernels ignore it.
    type: boolean

  stbyb-gpios:
    description: Active while the panel is out of standby.
    maxItems: 1

  rockchip,cmd-type:
    description: The bus that the commands of a simple-panel take.
    $ref: /schemas/types.yaml#/definitions/string
    enum: [mcu, spi]

  spi-cs-gpios:
    description: The chip select, which selects while it is inactive.
    maxItems: 1

  spi-scl-gpios:
    description: The clock, which rests active.
    maxItems: 1

  spi-sdi-gpios:
    description: The data to the panel.
    maxItems: 1

  dsi,flags:
    description: MIPI_DSI_MODE_* and MIPI_DSI_CLOCK_* bits.
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 0x3fff

  dsi,format:
    description: A MIPI_DSI_FMT_* value.
    $ref: /schemas/types.yaml#/definitions/uint32
    maximum: 3
    default: 0

  dsi,lanes:
    description: The data lanes, summed over both hosts of a dual-channel link.
    $ref: /schemas/types.yaml#/definitions/uint32
    minimum: 1
    maximum: 8

  panel-init-sequence:
    description: The records that are sent after reset.
    $ref: /schemas/types.yaml#/definitions/uint8-array
    minItems: 3
    maxItems: 65536

  panel-exit-sequence:
    description: The records that are sent before power goes.
    $ref: /schemas/types.yaml#/definitions/uint8-array
    minItems: 3
    maxItems: 65536

  panel-frame-sequence:
    description: The records that are sent to an MCU panel after each frame.
    $ref: /schemas/types.yaml#/definitions/uint8-array
    minItems: 3
    maxItems: 65536

patternProperties:
  "^(prepare|stbyb|reset|init|enable|disable|unprepare)-delay-ms$":
    description: A wait of the power sequence.
    maximum: 10000

  "^(vdd|vccio|vsp|vsn|backlight)-supply$":
    description: A supply that goes on before power-supply, and off after it.

  "^swap-(rb|rg|gb)$":
    description: Two colours are wired the wrong way round.
    type: boolean

required:
  - compatible

anyOf:
  - required: [display-timings]
  - required: [panel-timing]

unevaluatedProperties: false

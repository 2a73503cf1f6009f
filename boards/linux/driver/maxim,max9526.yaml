# SPDX-License-Identifier: (GPL-2.0-or-later OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/media/i2c/maxim,max9526.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Maxim MAX9526 NTSC/PAL video decoder

maintainers:
  - linux-media@vger.kernel.org

description:
  The MAX9526 decodes one of two composite video inputs to a 10-bit ITU-R
  BT.656 stream. It is controlled over I2C.

properties:
  compatible:
    const: maxim,max9526

  reg:
    enum: [0x20, 0x21, 0x22]

  interrupts:
    description: The IRQ pin, an active-low open-drain output.
    maxItems: 1

  clocks:
    description:
      The 27 MHz crystal, or the 27 MHz or 54 MHz oscillator, at XTAL/OSC. If
      it is absent, a crystal is fitted.
    maxItems: 1

  clock-names:
    description: Which of the two the clock is. The default is an oscillator.
    enum: [xtal, osc]

  avdd-supply:
    description: Analog supply, 1.8 V.

  dvdd-supply:
    description: Digital core supply, 1.8 V.

  dvddio-supply:
    description: Digital I/O supply, 1.8 V to 3.3 V.

  ports:
    $ref: /schemas/graph.yaml#/properties/ports

    properties:
      port@0:
        $ref: /schemas/graph.yaml#/properties/port
        description: Composite input VIN1.

      port@1:
        $ref: /schemas/graph.yaml#/properties/port
        description: Composite input VIN2.

      port@2:
        $ref: /schemas/graph.yaml#/$defs/port-base
        unevaluatedProperties: false
        description: BT.656 output.

        properties:
          endpoint:
            $ref: /schemas/media/video-interfaces.yaml#
            unevaluatedProperties: false

            properties:
              bus-width:
                description: An 8-bit bus uses D9 to D2.
                enum: [8, 10]
                default: 8

              pclk-sample:
                enum: [0, 1]
                default: 1

    required:
      - port@2

required:
  - compatible
  - reg
  - ports

additionalProperties: false

examples:
  - |
    #include <dt-bindings/interrupt-controller/irq.h>

    i2c {
        #address-cells = <1>;
        #size-cells = <0>;

        video-decoder@20 {
            compatible = "maxim,max9526";
            reg = <0x20>;
            interrupts-extended = <&gpio1 7 IRQ_TYPE_LEVEL_LOW>;

            ports {
                #address-cells = <1>;
                #size-cells = <0>;

                port@0 {
                    reg = <0>;

                    endpoint {
                        remote-endpoint = <&composite_in>;
                    };
                };

                port@2 {
                    reg = <2>;

                    endpoint {
                        remote-endpoint = <&csi_in>;
                        bus-width = <8>;
                    };
                };
            };
        };
    };

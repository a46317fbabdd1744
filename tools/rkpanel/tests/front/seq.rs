// SPDX-License-Identifier: GPL-2.0

//! `rkpanel seq`.

use crate::{hex, outside, rkpanel};

#[track_caller]
fn init(options: &str, code: &str) -> String {
    hex(
        rkpanel(&format!("seq -{options}"), code).tree().root(),
        "panel-init-sequence",
    )
}

/// Register 0xb9 with two parameters, sleep-out, and 120 ms.
const DSI: &str = "39 00 03 b9 f1 12 05 78 01 11";

#[test]
fn the_ways_of_writing_one_sequence_agree() {
    let table = "{0xb9, 2, {0xf1, 0x12}}, {0x11, 0, {0x00}}, {REGFLAG_DELAY, 120, {}}, {REGFLAG_END_OF_TABLE, 0, {}}";
    for code in [
        "SPI_WriteComm(0xB9); SPI_WriteData(0xF1); SPI_WriteData(18); SPI_WriteComm(0x11); Delay(120);",
        "W_COM(0xb9)\nW_DATA(0xf1)\nW_DATA(0x12)\nW_COM(0x11)\nHAL_Delay(100)\nudelay(19001)",
        "LCD_WR_REG(0xb9); LCD_WR_DATA8(0xf1); LCD_WR_DATA8(0x12); LCD_WR_REG(0x11); delay_ms(120);",
        "DCS_Long_Write_2P(0xb9, 0xf1, 0x12); DCS_Short_Write_NP(0x11); MDELAY(120);",
        "sunxi_lcd_dsi_dcs_wr_2para(0, 0xb9, 0xf1, 0x12); sunxi_lcd_dsi_dcs_wr(sel, 0x11, 0, 0); sunxi_lcd_delay_ms(120);",
        "u8 p[] = {0xf1, 0x12}; sunxi_lcd_dsi_dcs_wr(sel, 0xb9, p, sizeof(p)); sunxi_dsi_dcs_wr_0para(sel, DSI_DCS_EXIT_SLEEP_MODE); msleep(120);",
        "static int x_init(struct x *ctx) { struct mipi_dsi_device *dsi = ctx->dsi; int ret;
            mipi_dsi_dcs_write_seq(dsi, 0xb9, 0xf1, 0x12); ret = mipi_dsi_dcs_exit_sleep_mode(dsi);
            if (ret < 0) { dev_err(dev, \"failed\"); goto out; } usleep_range(110000, 120000); out: return ret; }",
        "#define write_cmd(x) do { RS = 0; PORT = x; } while (0)
         void write_data(unsigned char d) { RS = 1; PORT = d; }
         void delay(int n) { while (n--); }
         enum { UNLOCK = 0xb8, EXTC };
         void lcd_init(void) { write_cmd(EXTC); write_data(0xf1); write_data((u8)0x12); write_cmd(0x11); delay(120); }",
        "typedef struct { uint8_t kind, value; } op_t;
         static const op_t ops[] = { {0, 0xb9}, {1, 0xf1}, {1, 0x12}, {0, 0x11}, {.value = 120, .kind = 2} };
         void start(void) { const op_t *p = ops; for (int i = 0; i < sizeof(ops) / sizeof(ops[0]); i++, p++)
            switch (p->kind) { case 0: write_cmd(p->value); break; case 1: write_data(p->value); break; default: mdelay(p->value); } }",
        "const uint8_t bytes[] = {3, 0xb9, 0xf1, 0x12, 1, 0x11, 0};
         void init() { const uint8_t *p = bytes; uint8_t n; while ((n = *p++)) { dcs_write(p, n); p += n; } mdelay(120); }",
        "dcs[0] = LPDT; dcs[1] = 0xb9; dcs[2] = 0xf1; dcs[3] = 0x12; dsi_send_dcs_packet(dcs, 4);
         dcs[1] = DTYPE_DCS_SWRITE_0P; dcs[2] = dcs_exit_sleep_mode; dsi_send_packet(0, dcs, 3); msleep(120);",
        "data_array[0] = 0x00033902; data_array[1] = 0x0012f1b9; dsi_set_cmdq(data_array, 2, 1);
         data_array[0] = 0x00110500; dsi_set_cmdq(&data_array, 1, 1); MDELAY(120);",
        table,
        &format!("#define REGFLAG_DELAY 0xfe\nstatic struct LCM_setting_table t[] = {{ {table} }};"),
        "lcd_cmd_t t[] = { {0xb9, (uint8_t[]){0xf1, 0x12}, 2, 0}, {0x11, NULL, 0, 120} };",
    ] {
        assert_eq!(init(" --bus dsi", code), DSI, "{code}");
    }
}

#[test]
fn the_bus_decides_the_records() {
    let code = "write_cmd(0x3a); write_data(0x55); mdelay(5);";
    assert_eq!(init("", code), "00 00 01 3a 01 05 01 55");
    assert_eq!(init(" --bus dsi", code), "15 05 02 3a 55");
    assert_eq!(
        init("", "sunxi_lcd_cpu_write(sel, 0x3a, 0x55);"),
        "00 00 01 3a 01 00 01 55"
    );
    assert_eq!(
        init(
            "",
            "Generic_Short_Write_1P(0x80, 0x8b); dsi_gen_wr_0para(0, 0x11);"
        ),
        "23 00 02 80 8b 13 00 01 11"
    );
    assert_eq!(
        init(
            " -DSEND(...)=generic_write(__VA_ARGS__) -DNOISE(...)=",
            "NOISE(1); SEND(1, 2, 3);"
        ),
        "29 00 03 01 02 03"
    );
}

#[test]
fn long_delays_are_kept_whole_and_send_nothing() {
    let code = "write_cmd(0x11); mdelay(600); write_cmd(0x29);";
    assert_eq!(
        init(" --bus dsi", code),
        "05 ff 01 11 05 ff 00 05 5a 00 05 00 01 29"
    );
    assert_eq!(init("", code), "00 ff 01 11 00 ff 00 00 5a 00 00 00 01 29");
}

#[test]
fn an_allwinner_driver_gives_both_sequences_and_its_delays() {
    let run = rkpanel("seq sunxi_panel.c", "");
    let tree = run.tree();
    let root = tree.root();
    let delays =
        ["prepare", "reset", "init", "disable"].map(|name| root.u32(&format!("{name}-delay-ms")));
    assert_eq!(delays, [35, 10, 120, 15].map(Some));
    assert_eq!(
        hex(root, "panel-init-sequence"),
        "00 00 01 c0 01 00 01 17 01 00 01 15 00 00 01 3a 01 00 01 55 00 78 01 11 00 14 01 29"
    );
    assert_eq!(hex(root, "panel-exit-sequence"), "00 00 01 28 00 78 01 10");
    assert!(run.stderr.contains("sunxi_lcd_power_enable"));
}

#[test]
fn a_line_that_is_not_understood_is_an_error() {
    for (line, message) in [
        ("frobnicate(3);", "what `frobnicate` does is not known"),
        ("write_data(0x100);", "does not fit in a byte"),
        ("write_data(GAMMA);", "`GAMMA` is not known"),
        ("write_cmd(PAGE, 1);", "`PAGE` is not known"),
        ("write_data(1F);", "not a number"),
        ("write_data(1,,2);", "two commas"),
        ("write_data();", "arguments do not fit"),
        ("write_data(1) write_data(2);", "expected `;`"),
        ("power on;", "neither a call"),
        ("then write_data(1);", "not understood"),
        ("初始化", "expected a call"),
        ("0x29;", "neither a call"),
        ("x = 1;", "not declared"),
        ("LCD->REG = 0x11;", "does not declare"),
        ("goto end;", "not followed"),
        ("if (id == 3) write_cmd(1);", "`id` is not known"),
        ("sunxi_lcd_dsi_dcs_read(sel, 4, buffer, &n);", "reads"),
        ("sunxi_lcd_dsi_dcs_wr_2para(sel, 1, 2);", "2 parameters"),
        (
            "u8 b[2] = {1, 2}; dcs_write(b, 3);",
            "does not have the 3 bytes",
        ),
        ("while (1) ;", "still runs"),
    ] {
        let run = rkpanel(
            "seq -",
            format!("write_cmd(0x11);\n\n{line}\nwrite_cmd(0x29);\n"),
        );
        run.fails(2, message);
        assert!(
            run.stderr.contains("--> -:3:") && run.stdout.is_empty(),
            "{}",
            run.stderr
        );
    }
    rkpanel("seq -", "{0x11, 0, {}},\n{0xb9, 3, {1, 2}},").fails(2, "-:2:");
    rkpanel("seq -", "write_data(1);").fails(2, "data before any command");
    rkpanel(
        "seq -",
        "void a() { write_cmd(1); } void b() { write_cmd(2); }",
    )
    .fails(2, "one of: a, b");
}

#[test]
fn what_no_sequence_can_hold_is_refused() {
    rkpanel(
        "seq - --bus dsi",
        "int i; write_cmd(1); for (i = 0; i < 255; i++) write_data(i);",
    )
    .fails(1, "256 bytes");
    rkpanel("seq -", "write_cmd(1); mdelay(0x7fffffffffffffff);").fails(1, "passes 65536 bytes");
    rkpanel("seq -", "write_cmd(1); lcd_reset(0); write_cmd(2);")
        .fails(1, "reset line between commands");
}

#[test]
fn bytes_become_named_commands() {
    let named = "panel-init-sequence = [
\t39 00 03 b9 f1 12       /* register 0xb9 */
\t05 78 01 11             /* exit_sleep_mode, wait 120 ms */
];\n";
    for input in [
        DSI,
        "[3900 03B9F112 05780111];",
        "0x39,0x00,0x03,0xb9,0xf1,0x12,0x05,0x78,0x01,0x11,",
        named,
    ] {
        assert_eq!(rkpanel("seq -", input).text(), named);
    }
    // On another register page 0x29 takes a parameter, and is not display-on.
    assert!(rkpanel("seq -", "15 00 02 29 03")
        .text()
        .contains("register 0x29"));
    assert!(rkpanel("seq -", "00 00 01 3a 01 00 01 55")
        .text()
        .contains("set_pixel_format"));
    rkpanel("seq -", "05 78 01 11 39 00 04 b9").fails(1, "byte 4");
    rkpanel("seq -", "05 78\n01 1g").fails(2, "-:2:");
}

#[test]
fn every_corpus_sequence_survives_its_listing() {
    let Some(corpus) = outside("RKDRM_CORPUS") else {
        return;
    };
    let (mut source, mut wanted) = (String::new(), Vec::new());
    for line in std::fs::read_to_string(corpus.join("panels.jsonl"))
        .unwrap()
        .lines()
    {
        let record: serde_json::Value = serde_json::from_str(line).unwrap();
        if let Some(bytes) = record["sequences"]["panel-init-sequence"].as_str() {
            source += &format!(
                "p{} {{ panel-init-sequence = [{bytes}]; }};\n",
                wanted.len()
            );
            wanted.push(bytes.to_owned());
        }
    }
    let output = String::from_utf8(rkpanel("seq -", source).stdout).unwrap();
    let listed = output.split_inclusive("];\n").map(|property| {
        hex(
            rkpanel::tree::Tree::parse(property).unwrap().root(),
            "panel-init-sequence",
        )
        .replace(' ', "")
    });
    assert!(wanted.len() > 100);
    assert_eq!(listed.collect::<Vec<_>>(), wanted);
}

# SPDX-License-Identifier: GPL-2.0
# Adds our crates to the kernel's rust-project.json, whose generator knows neither their roots nor
# their dependencies. $top is the checkout and $out the modules' build directory.

def add_crate($name; $root; $uses):
  [.crates[].display_name] as $names
  | .crates += [{
      display_name: $name,
      root_module: "\($top)/\($root)",
      edition: "2021",
      is_workspace_member: true,
      cfg: (.crates[$names | index("kernel")].cfg + ["CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST"]),
      deps: [$uses[] | . as $use | {name: $use, crate: ($names | index($use))}],
      env: {RUST_MODFILE: $name, KMS_BINDINGS: "\($out)/kms/bindings_generated.rs"},
      source: {include_dirs: [$top, $out], exclude_dirs: ["\($top)/tests", "\($top)/tools"]},
    }];

["core", "kernel", "pin_init"] as $kernel
| .crates |= map(select(.root_module | startswith("\($top)/") | not))
| add_crate("lcd"; "lcd/src/lib.rs"; ["core"])
| add_crate("kms"; "kms/lib.rs"; $kernel)
| add_crate("support"; "support/lib.rs"; $kernel + ["kms", "lcd"])
| reduce ("vop", "rgb", "dsi", "lvds", "panel") as $driver (.;
    "rockchip_\($driver)_rs" as $name
    | add_crate($name; (if $driver == "rgb" then "" else "\($driver)/" end) + "\($name).rs";
        $kernel + ["kms", "lcd", "support"]))

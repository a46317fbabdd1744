# SPDX-License-Identifier: GPL-2.0

# Outside a kernel tree nothing reads Kconfig, so its defaults stand here. The command line
# overrides them: make KDIR=... CONFIG_DRM_ROCKCHIP_RS_DSI=n
ifdef KBUILD_EXTMOD
CONFIG_DRM_ROCKCHIP_RS ?= m
CONFIG_DRM_ROCKCHIP_RS_VOP ?= m
CONFIG_DRM_ROCKCHIP_RS_RGB ?= m
CONFIG_DRM_ROCKCHIP_RS_DSI ?= $(if $(CONFIG_DRM_DW_MIPI_DSI),m)
CONFIG_DRM_ROCKCHIP_RS_LVDS ?= m
CONFIG_DRM_ROCKCHIP_RS_PANEL ?= m
rustflags-$(CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST) += --cfg CONFIG_DRM_ROCKCHIP_RS_KUNIT_TEST
endif

# UML compiles Rust as position-independent code, which its module loader cannot relocate.
rustflags-$(CONFIG_UML) += -Crelocation-model=static -Ccode-model=large -Zplt=yes
# UML's own io.h draws this warning.
ccflags-$(CONFIG_UML) += -Wno-null-pointer-arithmetic

# The drivers, each one crate.
drivers-$(CONFIG_DRM_ROCKCHIP_RS_VOP) += vop/rockchip_vop_rs.o
drivers-$(CONFIG_DRM_ROCKCHIP_RS_RGB) += rockchip_rgb_rs.o
drivers-$(CONFIG_DRM_ROCKCHIP_RS_DSI) += dsi/rockchip_dsi_rs.o
drivers-$(CONFIG_DRM_ROCKCHIP_RS_LVDS) += lvds/rockchip_lvds_rs.o
drivers-$(CONFIG_DRM_ROCKCHIP_RS_PANEL) += panel/rockchip_panel_rs.o
drivers := $(drivers-m)
obj-m += $(drivers)

# The libraries that they share, linked into one module so that they load once.
libraries := kms/lib.o lcd/src/lib.o support/lib.o
shims := $(patsubst $(src)/%.c,%.o,$(sort $(wildcard $(src)/kms/c/*.c)))
obj-$(CONFIG_DRM_ROCKCHIP_RS) += rockchip_kms_rs.o
rockchip_kms_rs-y := $(libraries) $(shims) kms/exports.o

# Kbuild knows no dependencies between crates: a library leaves its metadata in $(crates), and
# its users wait for its object.
crates := $(abspath $(obj))
library = --crate-name $(1) --emit=metadata=$(crates)/lib$(1).rmeta
uses = -L $(crates) $(addprefix --extern ,$(1))

# Kbuild adds no_std, which lcd has to state itself for Cargo.
RUSTFLAGS_lcd/src/lib.o := $(call library,lcd) -Aunused_attributes \
	$(if $(filter 1,$(CLIPPY)),-Aclippy::duplicated_attributes)
RUSTFLAGS_kms/lib.o := $(call library,kms)
RUSTFLAGS_support/lib.o := $(call library,support) $(call uses,kms lcd) -Funsafe_code
$(obj)/support/lib.o: $(obj)/kms/lib.o $(obj)/lcd/src/lib.o

# The kernel's module macros expand to unsafe code, so for these "make lint" forbids it instead.
$(foreach o,$(drivers),$(eval RUSTFLAGS_$(o) := $(call uses,kms lcd support)))
$(addprefix $(obj)/,$(drivers)): $(addprefix $(obj)/,$(libraries))

# Only what a driver refers to is exported: some of the rest, such as .modinfo, is never loaded.
quiet_cmd_exports = EXPORTS $@
      cmd_exports = { $(if $(drivers),$(NM) -u $(addprefix $(obj)/,$(drivers));) echo; echo DEFINED; \
	$(NM) -g --defined-only $(addprefix $(obj)/,$(libraries) $(shims)); } | \
	awk '$$1 == "DEFINED" { defined = 1 } \
	     !defined && NF == 2 { wanted[$$2] } \
	     defined && $$3 in wanted { print "EXPORT(" $$3 ");"; delete wanted[$$3] }' > $@

$(obj)/kms/exports_generated.h: $(addprefix $(obj)/,$(libraries) $(shims) $(drivers)) FORCE
	$(call if_changed,exports)

$(obj)/kms/exports.o: $(obj)/kms/exports_generated.h
CFLAGS_kms/exports.o := -I $(obj)/kms
# The shims have no callers in C, and so no prototypes.
$(foreach o,$(shims),$(eval CFLAGS_REMOVE_$(o) := -Wmissing-prototypes -Wmissing-declarations))

# bindgen parses with Clang, so of GCC's flags it gets only those that change a declaration.
bindgen_target-$(CONFIG_ARM64) := aarch64-linux-gnu
bindgen_target-$(CONFIG_ARM) := arm-linux-gnueabi
bindgen_target-$(CONFIG_X86_64) := x86_64-linux-gnu
ifdef CONFIG_CC_IS_CLANG
bindgen_cflags = $(filter-out $(CC_FLAGS_LTO),$(c_flags))
else
bindgen_cflags = -Wp,-MMD,$(depfile) --target=$(bindgen_target-y) $(NOSTDINC_FLAGS) $(LINUXINCLUDE) \
	-include $(srctree)/include/linux/compiler_types.h $(modname_flags) \
	$(filter -D% -U% -I% -std=% -funsigned-char -fshort-wchar -fms-extensions -march=% -m%-endian, \
		$(KBUILD_CPPFLAGS) $(KBUILD_CFLAGS))
endif

bindgen_sources := $(sort $(wildcard $(src)/kms/c/*.h $(src)/kms/c/*.c))
bindgen_lists := $(sort $(wildcard $(src)/kms/c/*.list))

quiet_cmd_bindgen = BINDGEN $@
      cmd_bindgen = set -f; printf '$(pound)include "%s"\n' $(abspath $(bindgen_sources)) > $(@:.rs=.h); \
	$(BINDGEN) $(@:.rs=.h) $$(grep -v '^$(pound)' $(src)/kms/bindgen_parameters) \
		$$(sed -e '/^$(pound)/d' -e '/^$$/d' -e 's/^/--allowlist-item=/' $(bindgen_lists)) \
		-o $@ -- $(bindgen_cflags) -w -fno-builtin -D__BINDGEN__ -DMODULE

$(obj)/kms/bindings_generated.rs: $(bindgen_sources) $(bindgen_lists) $(src)/kms/bindgen_parameters FORCE
	$(call if_changed_dep,bindgen)

$(obj)/kms/lib.o: $(obj)/kms/bindings_generated.rs
$(obj)/kms/lib.o: export KMS_BINDINGS := $(crates)/kms/bindings_generated.rs

targets += kms/bindings_generated.rs kms/exports_generated.h
clean-files += kms/bindings_generated.h libkms.rmeta liblcd.rmeta libsupport.rmeta

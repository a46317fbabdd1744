# SPDX-License-Identifier: GPL-2.0
# The entry points. A kernel build reads Kbuild instead.

KDIR ?= /lib/modules/$(shell uname -r)/build
OUT ?= out
DTC ?= dtc

# A kernel that was built apart from its source names that source in its Makefile.
kernel_source = $(or $(shell sed -n 's|^include \(/.*\)/Makefile$$|\1|p' $(KDIR)/Makefile),$(KDIR))
kbuild = $(MAKE) -C $(KDIR) M=$(CURDIR) MO=$(abspath $(OUT))/modules

overlays := $(wildcard overlays/*/*.dtso)
overlay_includes := $(shell find overlays -name '*.h' -o -name '*.dtsi' 2>/dev/null)

.PHONY: modules modules_install check-kdir dtbs rust-analyzer demo test handhelds lint bench deb clean help
.DELETE_ON_ERROR:

modules: check-kdir
	+$(kbuild) modules

# The configuration goes first: without it udev would load the modules at the next boot.
modules_install: check-kdir
	install -D -m 644 packaging/modprobe/off.conf $(INSTALL_MOD_PATH)/lib/modprobe.d/rockchip-drm-rs.conf
	+$(kbuild) modules_install

check-kdir:
	@scripts/check-kdir $(KDIR) $(RUSTC)

dtbs: $(overlays:%.dtso=$(OUT)/%.dtbo)

$(OUT)/%.dtbo: %.dtso $(overlay_includes)
	@scripts/check-kdir --headers $(KDIR)
	@echo '  DTC     $@'
	@mkdir -p $(@D)
	@$(CPP) -nostdinc -undef -D__DTS__ -x assembler-with-cpp -I overlays/include \
		-I $(kernel_source)/include -o $@.tmp $<
	@$(DTC) -@ -q -I dts -O dtb -o $@ $@.tmp
	@rm $@.tmp

rust-analyzer: modules
	+$(kbuild) rust-analyzer
	jq --arg top $(CURDIR) --arg out $(abspath $(OUT))/modules -f scripts/lib/rust-project.jq \
		$(OUT)/modules/rust-project.json >$(OUT)/rust-project.json
	$(if $(filter out,$(OUT)),ln -sf $(OUT)/rust-project.json .)

demo bench deb:
	@scripts/$@ $(OUT)/$@

test:
	@scripts/test $(SUITES)

handhelds:
	@RKDRM_HANDHELDS=1 scripts/test corpus

lint:
	@scripts/test lint

clean:
	rm -rf $(addprefix $(OUT)/,modules overlays demo bench deb rust-project.json) rust-project.json

help:
	@echo 'With your own kernel (KDIR=$(KDIR)) and toolchain:'
	@echo '  modules          build the modules in $(OUT)/modules (the default)'
	@echo '  modules_install  install them, switched off'
	@echo '  dtbs             compile the overlays into $(OUT)/overlays'
	@echo '  rust-analyzer    write rust-project.json'
	@echo
	@echo 'With a toolchain and kernels that they fetch and build themselves:'
	@echo '  demo             light an RGB and an MCU panel on the virtual board'
	@echo '  test             run every test, or SUITES="..." (scripts/test --list)'
	@echo '  handhelds        the corpus suite, with every record on the handhelds too'
	@echo '  lint             rustfmt, Clippy and shellcheck'
	@echo '  bench            compare with the C driver of mainline'
	@echo '  deb              build the Debian packages into $(OUT)/deb'
	@echo
	@echo '  clean            remove what these targets left in the checkout'

// SPDX-License-Identifier: GPL-2.0

/* Exports the symbols that the drivers refer to; Kbuild lists them. */

#include <linux/export.h>

#define EXPORT(sym) extern int sym; EXPORT_SYMBOL_GPL(sym)

#include "exports_generated.h"

/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Included before stacktrace.c in the debug kernel.
 *
 * KASAN and kmemleak take a backtrace at every allocation, and for that UML asks of every word on
 * the stack whether it points at code. The usual function enters RCU each time, which lockdep then
 * validates: that would be most of this kernel's time. With one CPU and no preemption, no module
 * can go away during the lookup, so the same answer needs no lock.
 */

#include <linux/kernel.h>
#include <linux/module.h>
#include <linux/pgtable.h>

#include <asm/sections.h>

static_assert(!IS_ENABLED(CONFIG_SMP) && !IS_ENABLED(CONFIG_PREEMPTION));

static inline bool points_at_code(unsigned long word)
{
	if (word >= VMALLOC_START && word < VMALLOC_END)
		return __module_text_address(word);
	return __is_kernel_text(word) || is_kernel_inittext(word);
}

#define __kernel_text_address points_at_code

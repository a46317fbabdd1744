/* SPDX-License-Identifier: GPL-2.0 */
#include <linux/gpio/consumer.h>
#include <linux/interrupt.h>

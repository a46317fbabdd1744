/* SPDX-License-Identifier: GPL-2.0 */
/* The path under which some vendor trees include the bus formats. */

#include <dt-bindings/display/media-bus-format.h>

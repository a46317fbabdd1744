// SPDX-License-Identifier: GPL-2.0

#include <linux/workqueue.h>

void rkms_init_work(struct work_struct *work, work_func_t func)
{
	INIT_WORK(work, func);
}

bool rkms_queue_highpri_work(struct work_struct *work)
{
	return queue_work(system_highpri_wq, work);
}

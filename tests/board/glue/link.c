// SPDX-License-Identifier: GPL-2.0
/* The socket to the host, and what uses it directly: registers, the timer and /dev/board. */

#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/kmsg_dump.h>
#include <linux/logic_iomem.h>
#include <linux/miscdevice.h>
#include <linux/mm.h>
#include <linux/pm_runtime.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/uaccess.h>
#include <os.h>

#include "board.h"

/* The runner gives UML the socket as its standard input. */
#define SOCKET 0

/* Interrupts taken in one go; a handler that clears nothing must not stop the clock. */
#define MAX_INTERRUPTS 16

struct request {
	u64 op, now, a, b;
};

struct response {
	u64 kind;
	/* DONE: the result, when to call again and how long to wait now. */
	u64 a, b, c;
};

enum response_kind {
	DONE,
	/* Send b bytes from address a. */
	READ_MEMORY,
	/* a pairs of address and length follow; send an address that is not allocated, or -1. */
	CHECK_MEMORY,
};

/* Keeps the socket to one call at a time, whichever CPU makes it, and guards @armed. */
static DEFINE_RAW_SPINLOCK(lock);
static struct hrtimer timer;
/* When the timer is due. A call that wants it no earlier leaves it alone. */
static u64 armed = U64_MAX;

static void transfer(void *buffer, size_t size, bool out)
{
	while (size) {
		int done = out ? os_write_file(SOCKET, buffer, size) :
				 os_read_file(SOCKET, buffer, size);

		if (done == -EINTR || done == -EAGAIN)
			continue;
		if (done <= 0)
			panic("virtual board: the host is gone\n");
		buffer += done;
		size -= done;
	}
}

static void send_memory(u64 address, u64 size)
{
	if (pfn_valid(PHYS_PFN(address)) && pfn_valid(PHYS_PFN(address + size - 1))) {
		transfer(__va(address), size, true);
		return;
	}
	for (u64 sent = 0; sent < size; sent += PAGE_SIZE)
		transfer(page_address(ZERO_PAGE(0)), umin(size - sent, PAGE_SIZE), true);
}

static u64 find_free(u64 address, u64 size)
{
	for (u64 pfn = PHYS_PFN(address); pfn < PFN_UP(address + size); pfn++) {
		/* Reserved pages hold the kernel itself; address 0 is one of them. */
		if (!pfn_valid(pfn) || PageReserved(pfn_to_page(pfn)) ||
		    is_free_buddy_page(pfn_to_page(pfn)))
			return PFN_PHYS(pfn);
	}
	return U64_MAX;
}

static void check_memory(u64 count)
{
	static u64 runs[256][2];
	u64 found = U64_MAX;

	while (count) {
		u64 now = umin(count, ARRAY_SIZE(runs));

		transfer(runs, now * sizeof(runs[0]), false);
		for (u64 i = 0; i < now && found == U64_MAX; i++)
			found = find_free(runs[i][0], runs[i][1]);
		count -= now;
	}
	transfer(&found, sizeof(found), true);
}

/* Makes a call; @data, if any, is @a bytes that follow the request or, for OP_ANSWER, precede the response. */
static s64 exchange(enum board_op op, u64 a, u64 b, void *data)
{
	struct request request = { .op = op, .a = a, .b = b };
	struct response response;

	scoped_guard(raw_spinlock_irqsave, &lock) {
		request.now = ktime_get_mono_fast_ns();
		transfer(&request, sizeof(request), true);
		if (data)
			transfer(data, a, op != OP_ANSWER);
		do {
			transfer(&response, sizeof(response), false);
			if (response.kind == READ_MEMORY)
				send_memory(response.a, response.b);
			else if (response.kind == CHECK_MEMORY)
				check_memory(response.a);
		} while (response.kind != DONE);

		if (response.b < armed) {
			armed = response.b;
			hrtimer_start(&timer, armed, HRTIMER_MODE_ABS_HARD);
		}
	}
	if (response.c)
		ndelay(response.c);
	return response.a;
}

s64 board_call(enum board_op op, u64 a, u64 b)
{
	return exchange(op, a, b, NULL);
}

static void set_armed(u64 time)
{
	guard(raw_spinlock_irqsave)(&lock);
	armed = time;
}

/* Nothing starts the timer while this takes interrupts, so one CPU at a time does. */
static enum hrtimer_restart tick(struct hrtimer *unused)
{
	/* The calls made by the handlers leave the timer alone; the last call here sets it. */
	set_armed(0);
	for (int taken = 0; taken < MAX_INTERRUPTS; taken++) {
		s64 line = board_call(OP_TAKE_IRQ, true, 0);

		if (line < 0)
			break;
		board_interrupt(line);
	}
	set_armed(U64_MAX);
	board_call(OP_TAKE_IRQ, false, 0);
	return HRTIMER_NORESTART;
}

static unsigned long mmio_read(void *base, unsigned int offset, int size)
{
	WARN_ONCE(size != 4, "virtual board: a register is read as %d bytes\n", size);
	return board_call(OP_READ, (u64)base + offset, 0);
}

static void mmio_write(void *base, unsigned int offset, int size, unsigned long value)
{
	WARN_ONCE(size != 4, "virtual board: a register is written as %d bytes\n", size);
	board_call(OP_WRITE, (u64)base + offset, value);
}

static struct resource window = DEFINE_RES_MEM_NAMED(SZ_256M, SZ_4G - SZ_256M, "virtual board");

static long mmio_map(unsigned long offset, size_t size, const struct logic_iomem_ops **ops,
		     void **base)
{
	static const struct logic_iomem_ops mmio = { .read = mmio_read, .write = mmio_write };

	*ops = &mmio;
	*base = (void *)(window.start + offset);
	return 0;
}

/* The answer to the last command written to one open file. */
struct answer {
	size_t size, read;
	char text[];
};

static DEFINE_MUTEX(command_lock);

static unsigned int stall_ms;

static void stall(struct work_struct *work)
{
	msleep(stall_ms);
}

/* Keeps idle devices from suspending for a while, as a busy machine may. */
static void stall_runtime_pm(unsigned int ms)
{
	static DECLARE_WORK(work, stall);

	stall_ms = ms;
	workqueue_set_max_active(pm_wq, 1);
	queue_work(pm_wq, &work);
}

static ssize_t control_write(struct file *file, const char __user *from, size_t size, loff_t *at)
{
	struct answer *answer;
	unsigned int us, ms;
	s64 result;

	if (!size || size > SZ_64K)
		return -EINVAL;
	char *command __free(kfree) = memdup_user_nul(from, size);
	if (IS_ERR(command))
		return PTR_ERR(command);

	/* Interrupts are served meanwhile, but no other task is on this CPU. */
	if (sscanf(command, "spin %u", &us) == 1) {
		guard(preempt)();
		for (; us; us -= umin(us, 100))
			udelay(umin(us, 100));
		return size;
	}

	if (strstarts(command, "booted"))
		board_end_boot(!strstr(command, "clk_ignore_unused"));

	guard(mutex)(&command_lock);
	if (sscanf(command, "stall-pm %u", &ms) == 1) {
		stall_runtime_pm(ms);
		return size;
	}

	/* Twice the size of the answer, plus one if it is an error. */
	result = exchange(OP_COMMAND, size, 0, command);
	answer = kvzalloc(struct_size(answer, text, result / 2), GFP_KERNEL);
	if (!answer)
		return -ENOMEM;
	answer->size = result / 2;
	if (answer->size)
		exchange(OP_ANSWER, answer->size, 0, answer->text);
	kvfree(file->private_data);
	file->private_data = answer;
	return result % 2 ? -EINVAL : size;
}

static ssize_t control_read(struct file *file, char __user *to, size_t size, loff_t *at)
{
	struct answer *answer;

	guard(mutex)(&command_lock);
	answer = file->private_data;
	if (!answer)
		return 0;
	size = min(size, answer->size - answer->read);
	if (copy_to_user(to, answer->text + answer->read, size))
		return -EFAULT;
	answer->read += size;
	return size;
}

static int control_open(struct inode *inode, struct file *file)
{
	file->private_data = NULL;
	return stream_open(inode, file);
}

static int control_release(struct inode *inode, struct file *file)
{
	kvfree(file->private_data);
	return 0;
}

static const struct file_operations control_ops = {
	.owner = THIS_MODULE,
	.open = control_open,
	.release = control_release,
	.read = control_read,
	.write = control_write,
};

static struct miscdevice control = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "board",
	.fops = &control_ops,
};

/* UML's console does not show the levels of messages, so the log goes to standard output too. */
static void dump_log(struct kmsg_dumper *dumper, struct kmsg_dump_detail *detail)
{
	struct kmsg_dump_iter iter;
	static char line[1024];
	size_t size;

	kmsg_dump_rewind(&iter);
	while (kmsg_dump_get_line(&iter, true, line, sizeof(line), &size))
		os_write_file(1, line, size);
}

int board_link_init(void)
{
	static const struct logic_iomem_region_ops region = { .map = mmio_map };
	static struct kmsg_dumper dumper = { .dump = dump_log, .max_reason = KMSG_DUMP_SHUTDOWN };

	hrtimer_setup(&timer, tick, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
	kmsg_dump_register(&dumper);
	return logic_iomem_add_region(&window, &region) ?: misc_register(&control);
}

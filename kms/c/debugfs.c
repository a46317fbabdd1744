// SPDX-License-Identifier: GPL-2.0

#include <linux/debugfs.h>

struct dentry *rkms_debugfs_create_dir(const char *name)
{
	return debugfs_create_dir(name, NULL);
}

void rkms_debugfs_create_file(const char *name, umode_t mode, struct dentry *dir, void *data,
			      const struct file_operations *operations)
{
	debugfs_create_file(name, mode, dir, data, operations);
}

void rkms_debugfs_remove(struct dentry *dir)
{
	debugfs_remove(dir);
}

// SPDX-License-Identifier: GPL-2.0
#include "spi.h"

#ifdef CONFIG_SPI_MASTER

void rkms_spi_unregister_driver(struct spi_driver *driver)
{
	spi_unregister_driver(driver);
}

bool rkms_spi_is_bpw_supported(struct spi_device *spi, u8 bits)
{
	return spi_is_bpw_supported(spi, bits);
}

int rkms_spi_select(struct spi_device *spi)
{
	return spi_write(spi, NULL, 0);
}

int rkms_spi_setup(struct spi_device *spi, u32 mode, u8 bits)
{
	spi->mode = (spi->mode & ~SPI_MODE_X_MASK) | (mode & SPI_MODE_X_MASK);
	spi->bits_per_word = bits;
	return spi_setup(spi);
}

#endif

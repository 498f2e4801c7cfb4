// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_dcma_EXPORTS
#define DCMA_API __GR_ATTR_EXPORT
#else
#define DCMA_API __GR_ATTR_IMPORT
#endif

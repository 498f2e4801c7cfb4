// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::dcma {

enum class modulation {
    ook,  //!< a pulse for each 1
    dook, //!< a pulse for each change, starting from 0
};

enum class detector {
    envelope, //!< decides on the magnitude
    coherent, //!< decides on the part in phase with the carrier
};

} // namespace gr::dcma

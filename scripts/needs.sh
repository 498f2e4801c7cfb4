# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# What each command of ./run needs, on Debian 12 and 13.

need_base() {
    packages+=(g++ cmake ninja-build pkgconf gnuradio gnuradio-dev libuhd-dev)
    packages+=(python3-scipy python3-tqdm)
    targets=(all)
}

need_plots() { packages+=(python3-matplotlib); }
# gr-qtgui complains on import when Matplotlib is absent.
need_qt() { need_plots && packages+=(python3-pyqtgraph fonts-dejavu-core); }
need_gtk() { packages+=(gir1.2-gtk-3.0 python3-gi-cairo adwaita-icon-theme librsvg2-common); }
need_pyuhd() { packages+=(python3-uhd); }
need_uhd_host() { packages+=(uhd-host); } # the image downloader and the udev rules
need_soapy() {
    case $1 in
    bladerf | hackrf | rtlsdr | uhd) packages+=("soapysdr0.8-module-$1") ;;
    lime) packages+=(soapysdr0.8-module-lms7 limesuite-udev) ;;
    esac
}
need_sigmf() { libraries+=(sigmf); }
need_touchstone() { libraries+=(scikit-rf); }
need_cluster() { libraries+=(distributed); }
need_mypy() { libraries+=(mypy==2.5.0); }

need_tests() {
    need_qt && need_gtk && need_pyuhd && need_soapy uhd
    need_sigmf && need_touchstone && need_cluster
    packages+=(python3-pytest{,-timeout,-xdist} python3-hypothesis xvfb xauth)
    need_mypy && packages+=(git python3-venv dpkg-dev file) # for the install checks
    packages+=(iproute2 iputils-ping) # for the example ip_link
}

# Fills packages, libraries and targets for a command line.
list_needs() {
    need_base
    case ${1:-} in
    test)
        need_tests && targets+=(release_programs)
        (($# > 1)) || targets+=(kernel_tests)
        ;;
    bench)
        packages+=(libliquid-dev) && targets+=(bench)
        [[ " $* " != *" --plot"* ]] || need_plots
        ;;
    grc) need_gtk && need_qt && need_soapy uhd ;;
    *)
        [[ " $* " == *" --help "* || " $* " == *" -h "* ]] || list_dcma_needs "$@"
        needs_virtual_usrp "$@" || targets=(_native)
        ;;
    esac
}

# It is slow to compile, so it waits for its first use. From then on it is kept up to date.
# The plan for a real USRP reads the radio's limits through it too.
needs_virtual_usrp() {
    [[ ${1:-} == doctor || $* == *virtual* || $* == *--usrp* ]] ||
        compgen -G "${build:?}/site/gnuradio/dcma/uhd_modules/*.so" >/dev/null
}

list_dcma_needs() {
    local line=" ${*,,} "
    [[ $line != *" --gui "* ]] || need_qt
    [[ $line != " figures "* && $line != *" --plot"* ]] || need_plots
    [[ $line != " sound "* ]] || need_pyuhd
    [[ $line != *" --usrp"* || $line == *"type=virtual"* ]] || need_uhd_host
    [[ $line != *" --sdr"* || ! $line =~ driver=([a-z]+) ]] || need_soapy "${BASH_REMATCH[1]}"
    [[ $line != " tx "* ]] || ! writes_sigmf "${@,,}" || need_sigmf
    [[ $line != *" --touchstone"* ]] || need_touchstone
    [[ $line != *" --scheduler"* ]] || need_cluster
}

# Whether the output of a tx command line is a SigMF name, or a stem with no --format.
writes_sigmf() {
    local word previous='' output=-
    for word; do
        case $previous in -o | --output) output=$word ;; esac
        case $word in --output=*) output=${word#*=} ;; -o?*) output=${word#-o} ;; esac
        previous=$word
    done
    [[ $output != - && $output != /dev/* ]] || return 1
    [[ $output == *.sigmf* || (${output##*/} != ?*.?* && " $* " != *" --format"*) ]]
}

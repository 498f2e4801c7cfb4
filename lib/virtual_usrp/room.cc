// SPDX-License-Identifier: GPL-3.0-or-later
#include "room.h"

#include "board.h"

#include <boost/lexical_cast.hpp>

#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <filesystem>
#include <sstream>
#include <system_error>

namespace gr::dcma::virtual_usrp {

namespace {

//! Runs the script from the package that holds this module, wherever that lies.
constexpr char bootstrap[] = "import sys; sys.path.append(sys.argv.pop(1));"
                             "from dcma.io.radio.virtual_room import main; main()";

std::string folder_of_package()
{
    Dl_info module;
    dladdr(bootstrap, &module);
    return std::filesystem::absolute(module.dli_fname).parent_path() / "../..";
}

//! What a program prints.
std::string output_of(std::vector<std::string> command)
{
    std::vector<char*> words;
    for (auto& word : command) {
        words.push_back(word.data());
    }
    words.push_back(nullptr);

    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        throw std::system_error(errno, std::generic_category(), "no pipe for the room");
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    pid_t child;
    const int error =
        posix_spawn(&child, words[0], &actions, nullptr, words.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);

    std::string output;
    char piece[4096];
    for (ssize_t size;
         (size = TEMP_FAILURE_RETRY(read(ends[0], piece, sizeof piece))) > 0;) {
        output.append(piece, size);
    }
    close(ends[0]);
    if (error != 0) {
        throw std::system_error(error,
                                std::generic_category(),
                                "a room needs " + command[0] + "; set DCMA_PYTHON");
    }
    TEMP_FAILURE_RETRY(waitpid(child, nullptr, 0));
    return output;
}

//! The script's answer is a line for each path and then "end", or a complaint.
std::vector<kernels::multipath> ask(const std::vector<std::string>& arguments,
                                    double rate)
{
    const char* const chosen = std::getenv("DCMA_PYTHON");
    const std::string python = chosen ? chosen : DCMA_BUILD_PYTHON;
    std::vector<std::string> command{
        python, "-P", "-c", bootstrap, folder_of_package()
    };
    command.insert(command.end(), arguments.begin(), arguments.end());
    command.push_back(boost::lexical_cast<std::string>(rate));
    const std::string answer = output_of(command);

    std::istringstream text(answer);
    text.imbue(std::locale::classic());
    std::vector<std::vector<kernels::path>> paths(max_rx_channels);
    size_t channel;
    for (kernels::path path;
         text >> channel >> path.gain >> path.delay >> path.doppler;) {
        paths.at(channel).push_back(path);
    }
    text.clear();
    if (std::string last; !(text >> last) || last != "end") {
        throw std::invalid_argument(
            answer.empty() ? python + " could not draw the room; set DCMA_PYTHON to a "
                                      "Python that has NumPy and SciPy"
                           : answer);
    }
    return { paths.begin(), paths.end() };
}

} // namespace

room::room(const description& wanted)
    : d_arguments{ wanted.multipath,
                   wanted.delay_spread
                       ? boost::lexical_cast<std::string>(*wanted.delay_spread)
                       : "",
                   boost::lexical_cast<std::string>(wanted.doppler),
                   wanted.fading ? "1" : "",
                   std::to_string(wanted.seed),
                   std::to_string(max_rx_channels) }
{
    ask(d_arguments, 0);
}

std::vector<kernels::multipath> room::responses(double rate)
{
    const std::lock_guard lock(d_mutex);
    if (rate != d_rate) {
        d_responses = ask(d_arguments, rate);
        d_rate = rate;
    }
    return d_responses;
}

} // namespace gr::dcma::virtual_usrp

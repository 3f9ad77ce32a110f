#include "run/capture_check.h"

#include <exception>
#include <thread>

#include "run/judging_stage.h"
#include "run/message_pipe.h"
#include "run/repeat_marker.h"

namespace imslint::run {
namespace {

CaptureSummary extract_and_mark(const std::vector<std::string>& files, const extract::ExtractOptions& options,
                                extract::MessageSink& sink) {
  RepeatMarker marker(sink);
  return extract::extract_messages(files, options, marker);
}

CaptureSummary extract_on_second_thread(const std::vector<std::string>& files,
                                        const extract::ExtractOptions& options, extract::MessageSink& sink) {
  MessagePipe pipe;
  CaptureSummary summary;
  std::exception_ptr failure;
  std::thread decoder([&] {
    try {
      summary = extract_and_mark(files, options, pipe);
    } catch (...) {
      failure = std::current_exception();
    }
    pipe.close();
  });
  try {
    pipe.drain_into(sink);
  } catch (...) {
    pipe.abandon();
    decoder.join();
    throw;
  }
  decoder.join();
  if (failure) std::rethrow_exception(failure);
  return summary;
}

}  // namespace

CaptureSummary check_capture(const std::vector<std::string>& files, const CheckOptions& options,
                             report::Sink& sink) {
  JudgingStage stage(options, sink);
  CaptureSummary summary = options.second_thread ? extract_on_second_thread(files, options.extract, stage)
                                                 : extract_and_mark(files, options.extract, stage);
  stage.finish(summary);
  return summary;
}

}  // namespace imslint::run

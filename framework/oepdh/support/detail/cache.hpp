#pragma once

#include <map>
#include <memory>
#include <string>
#include <type_traits>
#include <typeindex>
#include <utility>

namespace oepdh::detail {

/// Values made on first use, found again by their type and a key. Not thread-safe.
class Cache {
 public:
  template <class Make, class T = std::invoke_result_t<Make>>
  const T& get(const std::string& key, Make make) {
    std::shared_ptr<const void>& entry = entries_[{typeid(T), key}];
    if (!entry) entry = std::make_shared<const T>(make());
    return *static_cast<const T*>(entry.get());
  }

  void erase_keys_ending_in(const std::string& ending) {
    std::erase_if(entries_,
                  [&](const auto& entry) { return entry.first.second.ends_with(ending); });
  }

  template <class T>
  void erase_all() {
    std::erase_if(entries_, [](const auto& entry) { return entry.first.first == typeid(T); });
  }

 private:
  std::map<std::pair<std::type_index, std::string>, std::shared_ptr<const void>> entries_;
};

}  // namespace oepdh::detail

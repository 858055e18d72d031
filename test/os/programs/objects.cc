// Exceptions through destructors, streams, containers, RTTI, and thread-local and static objects.
#include <fstream>
#include <iostream>
#include <map>
#include <memory>
#include <sstream>
#include <stdexcept>

struct Noisy {
  const char *name;
  virtual ~Noisy() { std::cout << "~" << name << "\n"; }
  explicit Noisy(const char *name) : name(name) {}
};
struct Louder : Noisy {
  using Noisy::Noisy;
};

static Noisy global("global");
static thread_local Noisy local("thread-local");

static void descend(int depth) {
  Noisy guard("guard");
  if (depth == 0) throw std::out_of_range(local.name);
  descend(depth - 1);
}

int main(int argc, char **argv) {
  try {
    descend(argc);
  } catch (const std::logic_error &error) {
    std::cout << error.what() << " " << argv[1] << "\n";
  }
  std::unique_ptr<Noisy> held(new Louder("held"));
  std::cout << (dynamic_cast<Louder *>(held.get()) != nullptr) << " " << 2.0 / 3 << "\n";

  std::map<std::string, int> counts;
  std::ifstream in("in.txt");
  for (std::string word; in >> word || std::cin >> word;) counts[word]++;
  std::ostringstream text;
  for (auto &[word, count] : counts) text << word << "=" << count << " ";
  std::ofstream("out.txt") << text.str();
  return 3;
}

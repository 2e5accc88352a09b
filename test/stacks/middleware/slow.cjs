// Keeps the thread busy, so that a view cannot have taken less.
module.exports = function slow() {
  const until = performance.now() + 30;
  while (performance.now() < until);
  return "page";
};

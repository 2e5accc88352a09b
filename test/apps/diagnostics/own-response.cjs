// Changes all its responses the way Express documents: through their prototype.
const app = require("express")();
const { end } = app.response;
app.response.end = function (...args) {
  this.setHeader("x-ended-by", "the app");
  return end.apply(this, args);
};
app.get("/", (_, response) => response.end("ok"));
app.listen(process.env.PORT, "127.0.0.1");

export default {
  output: "standalone",
  outputFileTracingRoot: import.meta.dirname,
  basePath: process.env.BASE_PATH,
  generateBuildId: () => "fixed",
};

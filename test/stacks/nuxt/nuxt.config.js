export default {
  // Or else a second build would use another folder, whose name is in its files.
  buildDir: ".nuxt",
  buildId: "steady",
  compatibilityDate: "2025-07-15",
  devtools: { enabled: false },
  // The dev server would look for it in the wrong place.
  nitro: { externals: { inline: [/\/work\.js$/] } },
  sourcemap: false,
  telemetry: false,
};

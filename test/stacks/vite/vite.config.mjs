const { ENTRY, FILE, NO_EXTERNAL } = process.env;

export default {
  logLevel: "warn",
  ssr: NO_EXTERNAL ? { noExternal: true } : {},
  build: {
    outDir: "out",
    rolldownOptions: {
      input: ENTRY,
      output: { entryFileNames: FILE, format: FILE.endsWith(".cjs") ? "cjs" : "es" },
    },
  },
};

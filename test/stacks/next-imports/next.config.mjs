export default { generateBuildId: () => "fixed" };

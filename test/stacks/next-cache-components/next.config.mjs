export default { cacheComponents: true, generateBuildId: () => "fixed" };

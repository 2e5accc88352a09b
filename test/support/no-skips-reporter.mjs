/** Under CI a skipped test is a failure: it would hide a missing program or a forgotten `.only`. */
export default class NoSkipsReporter {
  onTestRunEnd(modules) {
    if (process.env.CI !== "true") return;
    const skipped = modules.flatMap((module) => [...module.children.allTests("skipped")]);
    for (const test of skipped) console.error(`Skipped under CI: ${test.fullName}`);
    if (skipped.length > 0) process.exitCode = 1;
  }
}

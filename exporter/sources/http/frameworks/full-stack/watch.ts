export function watchFullStack(): void {}

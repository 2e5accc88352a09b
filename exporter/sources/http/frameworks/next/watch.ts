export function watchNext(): void {}

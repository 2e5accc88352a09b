export const captureKeys = {};

export const inspectorKeys = {};

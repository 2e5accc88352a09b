export const visitorKeys = {};

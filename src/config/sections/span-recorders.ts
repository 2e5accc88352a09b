export const spanRecorderKeys = {};

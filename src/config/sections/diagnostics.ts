export const diagnosticRecorderKeys = {};

export const diagnosticKeys = {};

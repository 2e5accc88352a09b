import { findGroups, type Range } from "../ranges";

/** In one piece or grouped as on a card, and no part of a word, a UUID or a fraction. */
const CANDIDATE =
  /(?<![\w-]|\d\.)[2-6]\d{3}(?:\d{10,12}|[ +-]\d{6}[ +-]\d{4,5}|(?:[ +-]\d{4}){3})(?!\w|[.-]\d)/dg;
/** In one piece, 19 digits are far more often a generated id, and 13 a barcode. */
const LONG_CANDIDATE = /(?<![\w-])[46]\d{3}(?:[ +-]\d{4}){3}[ +-]\d{3}(?![\w-])/dg;

const ISSUED = new RegExp(
  `^(?:${[
    "4\\d{15}(?:\\d{3})?", // Visa
    "(?:5[1-5]\\d\\d|222[1-9]|22[3-9]\\d|2[3-6]\\d\\d|27[01]\\d|2720)\\d{12}", // Mastercard
    "3[47]\\d{13}", // American Express
    "3(?:0[0-5]|[689]\\d)\\d{11}(?:\\d\\d)?", // Diners Club
    "35(?:2[89]|[3-8]\\d)\\d{12}", // JCB
    "6(?:011|4[4-9]\\d|[25]\\d\\d)\\d{12}(?:\\d{3})?", // Discover, UnionPay
    "(?:220[0-4]|50(?:18|20|38)|6304|6759|676[1-3])\\d{12}", // Mir, Maestro
  ].join("|")})$`,
);

function passesLuhn(digits: string): boolean {
  let sum = 0;
  for (let at = 0; at < digits.length; at++) {
    const value = Number(digits[at]) * ((digits.length - at) % 2 === 0 ? 2 : 1);
    sum += value > 9 ? value - 9 : value;
  }
  return sum % 10 === 0;
}

export function findCards(text: string): Range[] {
  return [...findGroups(text, CANDIDATE), ...findGroups(text, LONG_CANDIDATE)]
    .filter(({ start, end }) => {
      const digits = text.slice(start, end).replace(/\D/g, "");
      return ISSUED.test(digits) && passesLuhn(digits);
    })
    .map((range) => ({
      ...range,
      needsQuotes: /": ?$/.test(text.slice(Math.max(0, range.start - 3), range.start)),
    }));
}

export const runtime = "edge";

export function GET() {
  throw new RangeError("the edge handler failed");
}

export default function Broken() {
  return <h1>{"x".repeat(-1)}</h1>;
}

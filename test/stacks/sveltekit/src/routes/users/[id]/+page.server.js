export async function load({ fetch, params }) {
  return { name: await (await fetch(`/api/users/${params.id}`)).text() };
}

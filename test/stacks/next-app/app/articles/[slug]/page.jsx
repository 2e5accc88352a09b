export const generateStaticParams = () => [{ slug: "built" }];

export default async function Page({ params }) {
  const { slug } = await params;
  if (slug === "broken") throw new TypeError("the prerender failed");
  return <p>{slug}</p>;
}

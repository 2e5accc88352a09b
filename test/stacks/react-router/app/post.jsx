export default function Post({ params }) {
  return <h1>{`post ${params.slug}`}</h1>;
}

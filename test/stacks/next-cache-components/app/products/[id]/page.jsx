import pg from "pg";
import { Suspense } from "react";

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, allowExitOnIdle: true });

export const generateStaticParams = () => [{ id: "1" }];

async function Product({ id }) {
  const { rows } = await pool.query("SELECT 'product ' || $1 AS name", [id]);
  return <h1>{rows[0].name}</h1>;
}

// Awaiting the parameters outside Suspense leaves no shell to serve, so an unknown id is prerendered in its request.
export default async function Page({ params }) {
  const { id } = await params;
  return (
    <Suspense fallback="Loading">
      <Product id={id} />
    </Suspense>
  );
}

export const loader = ({ params }) => params["*"];

export default defineEventHandler((event) => getRouterParam(event, "path"));

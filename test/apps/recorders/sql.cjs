const { serve } = require("./serve.cjs");
const { sqlRoutes } = require("./sql-routes.cjs");

sqlRoutes({ pg: require("pg"), mysql: require("mysql2") }).then(serve);

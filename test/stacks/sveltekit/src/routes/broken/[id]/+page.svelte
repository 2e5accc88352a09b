<h1>{"x".repeat(-1)}</h1>

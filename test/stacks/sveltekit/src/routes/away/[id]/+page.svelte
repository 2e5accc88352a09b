<h1>away</h1>

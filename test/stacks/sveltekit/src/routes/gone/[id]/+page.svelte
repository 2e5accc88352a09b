<h1>gone</h1>

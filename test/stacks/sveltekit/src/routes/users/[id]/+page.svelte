<script>
// biome-ignore lint/correctness/noUnusedVariables: the template uses it
const { data } = $props();
</script>

<h1>{data.name}</h1>

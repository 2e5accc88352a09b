<script>
// biome-ignore lint/correctness/noUnusedVariables: the template uses it
const { params } = $props();
</script>

<h1>post {params.slug}</h1>

<script setup>
// biome-ignore lint/correctness/noUnusedVariables: the template uses it
const { data } = await useFetch(`/api/users/${useRoute().params.id}`);
</script>

<template>
  <h1>{{ data }}</h1>
</template>

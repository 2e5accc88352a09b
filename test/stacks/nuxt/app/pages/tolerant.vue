<script setup>
await useFetch("/api/crash", { method: "POST" });
</script>

<template>
  <h1>tolerant</h1>
</template>

<script setup>
definePageMeta({ middleware: () => navigateTo("/blog/hello") });
</script>

<template>
  <h1>away</h1>
</template>

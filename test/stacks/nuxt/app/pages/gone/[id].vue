<script setup>
throw createError({ statusCode: 404 });
</script>

<template>
  <h1>gone</h1>
</template>

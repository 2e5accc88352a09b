<script setup>
throw new RangeError("broken");
</script>

<template>
  <h1>broken</h1>
</template>

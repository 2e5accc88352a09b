<template>
  <h1>post {{ $route.params.slug }}</h1>
</template>
